/** Takes a value for each key in any order, and passes the values on in the order of the keys. */
export class InOrder<Key, Value> {
  private readonly waiting = new Map<Key, Value | undefined>();
  private next: number = 0;

  constructor(
    private readonly keys: Key[],
    private readonly pass: (key: Key, value: Value) => void,
  ) {}

  /** A key that is put without a value is passed over. */
  put(key: Key, value: Value | undefined): void {
    this.waiting.set(key, value);
    for (let first; (first = this.keys[this.next]) !== undefined && this.waiting.has(first); this.next++) {
      const ready = this.waiting.get(first);
      this.waiting.delete(first);
      if (ready !== undefined) this.pass(first, ready);
    }
  }
}
