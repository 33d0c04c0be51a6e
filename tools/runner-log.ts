// Reads a step's log as GitHub's runner does: commands, masks and annotations.

export interface Annotation {
  level: string;
  message: string;
  properties: Record<string, string>;
}

const MAX_ANNOTATIONS = 10;
const KNOWN_COMMANDS =
  /^(?:add-mask|error|warning|notice|debug|group|endgroup|stop-commands|set-output|set-env|add-path|save-state|echo|add-matcher)$/i;

const unescaped = (text: string): string => text.replace(/%(?:0D|0A|3A|2C|25)/g, decodeURIComponent);

function encodedForms(secret: string): string[] {
  const xml = secret
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replaceAll('"', '&quot;')
    .replaceAll("'", '&apos;');
  // Unlike JavaScript, .NET leaves only letters, digits and `-._~` as they are.
  const uri = encodeURIComponent(secret).replace(
    /[!'()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  return [secret, JSON.stringify(secret).slice(1, -1), uri, xml, Buffer.from(secret).toString('base64')];
}

export class RunnerLog {
  /** What a reader sees. */
  readonly lines: string[] = [];
  /** What the action printed, except its `add-mask` lines. Nothing is masked here. */
  readonly unmasked: string[] = [];
  readonly masks: string[] = [];
  readonly commands: string[] = [];
  readonly annotations: Annotation[] = [];
  private readonly forms = new Set<string>();
  private resumeToken: string | undefined;

  scrub(text: string): string {
    let scrubbed = text;
    for (const form of this.forms) scrubbed = scrubbed.replaceAll(form, '***');
    return scrubbed;
  }

  addMask(value: string): void {
    // Each line is a mask of its own, however short.
    for (const secret of [value, ...value.split(/[\r\n]/)].map((line) => line.trim()).filter(Boolean)) {
      for (const form of encodedForms(secret)) this.forms.add(form);
    }
  }

  read(output: string): void {
    for (const line of output.replace(/\r?\n$/, '').split(/\r\n|\r|\n/)) this.readLine(line);
  }

  private readLine(line: string): void {
    const [, name = '', properties = '', data = ''] =
      /^\s*::([^\s:]+) ?(.*?)::(.*)$/s.exec(line) ?? /##\[([^\s\]]+) ?([^\]]*)\](.*)$/s.exec(line) ?? [];
    const isCommand = this.resumeToken === undefined && KNOWN_COMMANDS.test(name);
    if (name === this.resumeToken) this.resumeToken = undefined;
    if (!isCommand || name !== 'add-mask') this.unmasked.push(line);
    if (isCommand) this.runCommand(name.toLowerCase(), properties, unescaped(data));
    else this.lines.push(this.scrub(line));
  }

  private runCommand(name: string, properties: string, data: string): void {
    this.commands.push(name);
    if (name === 'add-mask') {
      this.masks.push(data);
      this.addMask(data);
    } else if (name === 'stop-commands') this.resumeToken = data;
    else if (name === 'error' || name === 'warning' || name === 'notice') {
      const pairs = [...properties.matchAll(/(\w+)=([^,]*)/g)].map(([, key = '', value = '']) => [
        key,
        unescaped(value),
      ]);
      const message = this.scrub(data).slice(0, 4096);
      this.lines.push(`${name}: ${message}`);
      if (this.annotations.filter(({ level }) => level === name).length < MAX_ANNOTATIONS) {
        this.annotations.push({ level: name, message, properties: Object.fromEntries(pairs) });
      }
    }
  }
}
