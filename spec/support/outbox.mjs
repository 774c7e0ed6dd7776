/** Each member but `send` leaves work behind, which reports what `send` gave. */
export class Outbox {
  #timer;
  #tries = 0;
  send() {
    return 'real';
  }
  debounce(report) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => report(this.send()), 2);
  }
  retry(report) {
    this.#timer = setTimeout(() => (++this.#tries < 3 ? this.retry(report) : report(this.send())), 2);
  }
  forget(report) {
    void this.#later().then(() => report(this.send()));
  }
  async #later() {}
  set target(report) {
    this.#timer = setTimeout(() => report(this.send()), 2);
  }
}
