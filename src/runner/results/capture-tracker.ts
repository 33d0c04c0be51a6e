// What the tries of a test captured, and whether that names all that they made.
import type { Entry } from '../../model/parsed-file.ts';
import { toText } from '../../model/value.ts';
import type { Variable } from '../../model/variable.ts';
import { namesCapturedBy } from '../../plan/names.ts';
import type { Attempt } from '../context.ts';

export class CaptureTracker {
  /** From every try: one that failed its checks may still have made something to clean up. */
  readonly captures = new Map<string, Variable>();
  readonly superseded = new Set<string>();
  wasSent: boolean = false;
  sentWrite: boolean = false;
  mayHaveWritten: boolean = false;
  private readonly capturedBy = new Map<string, Entry>();
  /** For each name, what the last accepted write called its record. Undefined if it did not say. */
  private readonly made = new Map<string, string | undefined>();
  private readonly computed = new Map<Entry, Map<string, Variable>>();

  /** An entry's computed values become captures once it is sent. Until then they name nothing on the server. */
  expect(entry: Entry, values: Map<string, Variable>): void {
    this.computed.set(entry, values);
  }

  add(attempt: Attempt): void {
    const { entry, exchange, retry } = attempt;
    const isSent = retry === 'sent' || exchange !== undefined;
    if (isSent) {
      for (const [name, variable] of this.computed.get(entry) ?? []) {
        this.captures.set(name, variable);
        this.capturedBy.set(name, entry);
      }
      this.computed.delete(entry);
    }
    for (const [name, value] of attempt.captures) {
      this.captures.set(name, { value, fromServer: true });
      this.capturedBy.set(name, entry);
    }
    this.wasSent ||= isSent;
    this.sentWrite ||= isSent && !entry.isRead;
    const status = exchange?.last.response.status ?? 0;
    if (!entry.isRead && retry === 'sent' && status < 400) this.noteWrite(attempt);
  }

  /** The names that these entries, which did not complete, were to capture anew. */
  outdatedBy(entries: Entry[]): string[] {
    return entries.flatMap((entry) =>
      [...namesCapturedBy(entry), ...entry.computed.map(({ name }) => name)].filter(
        (name) => this.captures.has(name) && this.capturedBy.get(name) !== entry,
      ),
    );
  }

  private noteWrite({ entry, captures }: Attempt): void {
    this.mayHaveWritten = true;
    // A file that deletes is taken to remove what it has made so far.
    if (entry.method === 'DELETE') this.made.clear();
    for (const name of namesCapturedBy(entry)) {
      const value = captures.get(name);
      const record = value === undefined ? undefined : toText(value);
      if (this.made.has(name) && this.made.get(name) !== record) this.superseded.add(name);
      this.made.set(name, record);
    }
  }
}
