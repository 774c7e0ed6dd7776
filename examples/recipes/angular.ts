// A class of doubles as a provider, with signals and RxJS. TestBed takes the same provider.
import 'zone.js/node';
import '@angular/compiler';
import { Injector, computed, signal } from '@angular/core';
import { type Observable, firstValueFrom, of, switchMap, tap, timer } from 'rxjs';
import { doubleClass } from 'selfview/testing';

class Cart {
  #prices = signal<number[]>([]);
  total = computed(() => this.#prices().reduce((sum, price) => sum + price, 0));
  load(): Observable<number[]> {
    throw new Error('a real request was made');
  }
  refresh() {
    return timer(5).pipe(
      switchMap(() => this.load()),
      tap((prices) => this.#prices.set(prices)),
    );
  }
}

const useClass = doubleClass(Cart, { load: () => of([300, 120]) });
const cart = Injector.create({ providers: [{ provide: Cart, useClass, deps: [] }] }).get(Cart);

await firstValueFrom(cart.refresh());
console.log(cart.total()); // > 420
