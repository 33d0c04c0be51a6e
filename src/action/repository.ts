// A run names files by their paths in the workspace. GitHub knows them by their paths in the repository.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { realPathOf } from '../load/files/find.ts';
import { displayName } from '../load/files/read.ts';
import { cached, lazy } from '../support/lazy.ts';
import { percentEncode } from '../support/text.ts';
import { readCheckout, type Checkout } from './checkout.ts';
import { currentEvent, isSameRepository, repositoryUrl } from './event.ts';

interface Place {
  path: string;
  commit?: string;
}

/** A path that leaves the workspace, or a URL. */
const ELSEWHERE = /^(?:\.\.\/|\/|\w+:)/;
/** How far below the workspace a checkout is looked for, when no file leads to it. */
const SEARCH_DEPTH = 2;

/** The commits of a pull request from a fork can be reached in this repository too. */
function isOurs({ repositories }: Checkout): boolean {
  const ours = [process.env.GITHUB_REPOSITORY, currentEvent().sourceRepository];
  return (
    repositories.length === 0 || repositories.some((name) => ours.some((own) => isSameRepository(name, own)))
  );
}

function subfolders(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && entry.name !== 'node_modules')
      .map(({ name }) => join(folder, name));
  } catch {
    return [];
  }
}

function findCheckouts(folder: string, depth: number): Checkout[] {
  const checkout = readCheckout(folder);
  if (checkout) return [checkout];
  return depth === 0 ? [] : subfolders(folder).flatMap((each) => findCheckouts(each, depth - 1));
}

export class Repository {
  private readonly places = new Map<string, Place | undefined>();
  private readonly enclosing = new Map<string, Checkout | undefined>();
  private readonly checkouts = lazy(() => findCheckouts(this.workspace, SEARCH_DEPTH));
  private readonly workspace: string;

  constructor(workspace: string) {
    this.workspace = realPathOf(workspace);
  }

  /** Undefined if the file is not this repository's. */
  pathOf(file: string): string | undefined {
    return this.placeOf(file)?.path;
  }

  /** A link to the file as it was tested. */
  urlOf(file: string): string | undefined {
    const place = this.placeOf(file);
    if (!place || !process.env.GITHUB_REPOSITORY) return undefined;
    const commit = place.commit ?? currentEvent().builtCommit ?? process.env.GITHUB_SHA;
    return commit && `${repositoryUrl()}/blob/${commit}/${percentEncode(place.path, /[^\w.~/-]+/g)}`;
  }

  /** What the job has checked out of this repository. */
  get commit(): string | undefined {
    return this.checkouts().find(isOurs)?.commit;
  }

  private placeOf(file: string): Place | undefined {
    if (ELSEWHERE.test(file)) return undefined;
    return cached(this.places, file, () => {
      const path = join(this.workspace, file);
      return existsSync(path) ? this.placeOnDisk(realPathOf(path)) : this.placeFromAnotherJob(file);
    });
  }

  private placeOnDisk(path: string): Place | undefined {
    const name = displayName(path, this.workspace);
    if (ELSEWHERE.test(name)) return undefined;
    const checkout = this.checkoutOf(dirname(path));
    // Where there is no git, actions/checkout unpacks an archive.
    if (!checkout) return this.checkouts().length > 0 ? undefined : { path: name };
    return isOurs(checkout)
      ? { path: displayName(path, checkout.folder), commit: checkout.commit }
      : undefined;
  }

  /** A merged report's file, whose job may have had its checkout in another folder. */
  private placeFromAnotherJob(file: string): Place | undefined {
    const checkout = this.checkouts().find(isOurs);
    if (!checkout) return { path: file };
    const path = file
      .split('/')
      .map((_, start, parts) => parts.slice(start).join('/'))
      .find((ending) => existsSync(join(checkout.folder, ending)));
    return path === undefined ? undefined : { path, commit: checkout.commit };
  }

  private checkoutOf(folder: string): Checkout | undefined {
    const isTop = folder.length <= this.workspace.length;
    return cached(
      this.enclosing,
      folder,
      () => readCheckout(folder) ?? (isTop ? undefined : this.checkoutOf(dirname(folder))),
    );
  }
}
