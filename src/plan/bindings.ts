// The one place that decides which file gives a captured value to which. The nearest one wins.
import { cleanupTargets, runsLast, type Binding, type PlanNode } from '../model/plan.ts';
import { namesASecret } from '../secrets/names.ts';
import { lazy } from '../support/lazy.ts';
import { CleanupProviders } from './cleanup-providers.ts';
import { capturedNames, namesCapturedBy, namesInPath, outsideUses, sentAsValues } from './names.ts';
import {
  DependencyProviders,
  indexCaptures,
  MOST_PROVIDERS,
  upToFirstSure,
  type NodesByName,
} from './providers.ts';

/** Whether a value that is not sent in a header such as Authorization still says who is asking, as in `?token={TOKEN}`. */
function isLoginResult(name: string, provider: PlanNode, user: PlanNode): boolean {
  // A name in a path stands for a record, as in `/api-keys/{API_KEY_ID}`.
  if (user.parsed.entries.some((entry) => namesInPath(entry).includes(name))) return false;
  if (cleanupTargets(user).includes(provider)) return false;
  const capturing = provider.parsed.entries.findLast((entry) => namesCapturedBy(entry).includes(name));
  return capturing?.isLogin ?? namesASecret(name);
}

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
    const values = lazy(() => sentAsValues(parsed));
    const bindings = [...new Set(uses.map(({ placeholder }) => placeholder.name))].flatMap((name) => {
      // The file that a clean-up names gives it the id, whatever else it needs.
      const target = cleanupTargets(node).findLast((each) => capturedNames(each.parsed).has(name));
      const declared = target && values().has(name) ? [target] : this.dependencies.find(node, name);
      // A check above the file's own capture must not pick up the value of a file that has nothing to do with it.
      const looksFurther =
        isShared && uses.some((use) => use.placeholder.name === name && !use.isReplacedByOwn);
      const earlier = !looksFurther
        ? []
        : runsLast(node) && declared.length === 0
          ? this.forCleanups.find(node, position, name)
          : (this.offering.get(name) ?? []).slice(-MOST_PROVIDERS).reverse();
      const providers = upToFirstSure([...declared, ...earlier]);
      if (!providers[0]) return [];
      const isCredential = !values().has(name) || isLoginResult(name, providers[0], node);
      return { name, providers, isDeclared: declared.length > 0, isCredential };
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
