// Imported first, this makes functions print as they do on Hermes.
const { toString } = Function.prototype;

Function.prototype.toString = function () {
  const source = toString.call(this);
  return source.includes('[native code]') ? source : 'function f(a0) { [bytecode] }';
};
