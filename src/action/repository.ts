// A run names files by their paths in the workspace. GitHub knows them by their paths in the repository.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { realPathOf } from '../load/files/find.ts';
import { displayName } from '../load/files/read.ts';
import { cached, lazy } from '../support/lazy.ts';
import { percentEncode } from '../support/text.ts';
import { readCheckout, type Checkout } from './checkout.ts';
import { currentEvent, isSameRepository, repositoryUrl } from './event.ts';

interface RepositoryFile {
  path: string;
  commit?: string;
}

/** A path that leaves the workspace, or a URL. */
const OUTSIDE_WORKSPACE = /^(?:\.\.\/|\/|\w+:)/;
/** How many folders deep to search the workspace for a checkout. */
const SEARCH_DEPTH = 2;

/** A fork counts too, since GitHub serves the commits of its pull request from this repository. */
function isOfThisRepository({ repositories }: Checkout): boolean {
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
  private readonly files = new Map<string, RepositoryFile | undefined>();
  private readonly enclosing = new Map<string, Checkout | undefined>();
  private readonly checkouts = lazy(() => findCheckouts(this.workspace, SEARCH_DEPTH));
  private readonly workspace: string;

  constructor(workspace: string) {
    this.workspace = realPathOf(workspace);
  }

  /** Returns undefined if the file does not belong to this repository. */
  pathOf(file: string): string | undefined {
    return this.locate(file)?.path;
  }

  /** A link to the file as it was tested. */
  urlOf(file: string): string | undefined {
    const found = this.locate(file);
    if (!found || !process.env.GITHUB_REPOSITORY) return undefined;
    const commit = found.commit ?? currentEvent().builtCommit ?? process.env.GITHUB_SHA;
    return commit && `${repositoryUrl()}/blob/${commit}/${percentEncode(found.path, /[^\w.~/-]+/g)}`;
  }

  /** The commit of this repository that the job has checked out. */
  get commit(): string | undefined {
    return this.checkouts().find(isOfThisRepository)?.commit;
  }

  private locate(file: string): RepositoryFile | undefined {
    if (OUTSIDE_WORKSPACE.test(file)) return undefined;
    return cached(this.files, file, () => {
      const path = join(this.workspace, file);
      return existsSync(path) ? this.locateOnDisk(realPathOf(path)) : this.locateMergedFile(file);
    });
  }

  private locateOnDisk(path: string): RepositoryFile | undefined {
    const name = displayName(path, this.workspace);
    if (OUTSIDE_WORKSPACE.test(name)) return undefined;
    const checkout = this.checkoutOf(dirname(path));
    // Where there is no git, actions/checkout unpacks an archive.
    if (!checkout) return this.checkouts().length > 0 ? undefined : { path: name };
    return isOfThisRepository(checkout)
      ? { path: displayName(path, checkout.folder), commit: checkout.commit }
      : undefined;
  }

  /** A merged report comes from another job, which may have had its checkout in another folder. */
  private locateMergedFile(file: string): RepositoryFile | undefined {
    const checkout = this.checkouts().find(isOfThisRepository);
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
