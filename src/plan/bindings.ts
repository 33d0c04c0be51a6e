// The one place that decides which file gives a captured value to which. The nearest one wins.
import { runsLast, type Binding, type PlanNode } from '../model/plan.ts';
import { lazy } from '../support/lazy.ts';
import { CleanupProviders } from './cleanup-providers.ts';
import { capturedNames, credentialNames, outsideUses } from './names.ts';
import {
  DependencyProviders,
  indexCaptures,
  MOST_PROVIDERS,
  upToFirstSure,
  type NodesByName,
} from './providers.ts';

/** Binds nodes in run order, each to those before it. */
export class Binder {
  private readonly dependencies = new DependencyProviders();
  private readonly forCleanups = new CleanupProviders();
  private readonly capturedSoFar = new Set<string>();
  /** The files that offer their captures to later files which do not depend on them. */
  private readonly offering: NodesByName = new Map();

  /** `position` is the node's place among the files as they are listed. */
  bind(node: PlanNode, position: number): Binding[] {
    const { parsed, cases } = node;
    const isShared = parsed.format.captureScope === 'run';
    const uses = outsideUses(parsed).filter(
      ({ placeholder: { name } }) =>
        this.capturedSoFar.has(name) && !cases.every(({ values }) => values?.has(name)),
    );
    const credentials = lazy(() => credentialNames(parsed));
    const bindings = [...new Set(uses.map(({ placeholder }) => placeholder.name))].flatMap((name) => {
      const isCredential = credentials().has(name);
      const declared = this.dependencies.find(node, name);
      // A check above the file's own capture must not pick up the value of a file that has nothing to do with it.
      const looksFurther =
        isShared && uses.some((use) => use.placeholder.name === name && !use.isReplacedByOwn);
      const earlier = !looksFurther
        ? []
        : runsLast(node) && declared.length === 0
          ? this.forCleanups.find(node, position, name, isCredential)
          : (this.offering.get(name) ?? []).slice(-MOST_PROVIDERS).reverse();
      const providers = upToFirstSure([...declared, ...earlier]);
      return providers.length > 0 ? { name, providers, isDeclared: declared.length > 0, isCredential } : [];
    });

    const captured = capturedNames(parsed);
    for (const name of captured.keys()) this.capturedSoFar.add(name);
    if (isShared && captured.size > 0) {
      indexCaptures(this.offering, node);
      this.forCleanups.add(node, position);
    }
    return bindings;
  }

  /** Adds the errors that can be seen only when every node is bound. */
  finish(nodes: PlanNode[]): void {
    this.forCleanups.reportAmbiguities(nodes);
  }
}
