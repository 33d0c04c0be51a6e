type Kind = 'timed request' | 'large body';

/**
 * Keeps a request whose duration is checked from running while a large body is parsed. Parsing blocks the
 * thread, so nobody could tell when the response arrived.
 */
export class Lock {
  private readonly inProgress: Record<Kind, Set<Promise<unknown>>> = {
    'timed request': new Set(),
    'large body': new Set(),
  };

  async take<Result>(kind: Kind, work: () => Promise<Result>): Promise<Result> {
    const others = this.inProgress[kind === 'large body' ? 'timed request' : 'large body'];
    while (others.size > 0) await Promise.allSettled(others);
    const done = work().finally(() => this.inProgress[kind].delete(done));
    this.inProgress[kind].add(done);
    return done;
  }
}
