type Kind = 'timed request' | 'large body';

/**
 * Keeps requests whose duration is checked apart from work on large bodies. While that work holds the
 * thread, nobody can tell when a response came.
 */
export class Lock {
  private readonly underWay: Record<Kind, Set<Promise<unknown>>> = {
    'timed request': new Set(),
    'large body': new Set(),
  };

  async take<Result>(kind: Kind, work: () => Promise<Result>): Promise<Result> {
    const others = this.underWay[kind === 'large body' ? 'timed request' : 'large body'];
    while (others.size > 0) await Promise.allSettled(others);
    const done = work().finally(() => this.underWay[kind].delete(done));
    this.underWay[kind].add(done);
    return done;
  }
}
