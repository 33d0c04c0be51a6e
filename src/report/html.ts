// The HTML report: one page with no script and nothing to fetch.
import { isError } from '../model/diagnostic.ts';
import { succeeded, type RunResult, type TestResult } from '../model/result.ts';
import { counted } from '../support/text.ts';
import { formatDuration } from '../support/units.ts';
import { groupReason, groupSkipped, groupTests, type Member, type NonEmpty } from './causes.ts';
import { coverageDetails, coveragePhrase, variablesAdvice } from './coverage.ts';
import { STYLE } from './html-style.ts';
import { anchorOf, block, problems, testSection } from './html-test.ts';
import { waterfall } from './html-waterfall.ts';
import { advice, code, folded } from './markdown/text.ts';
import { markupText } from './plain-text.ts';
import type { RedactedRun } from './redact.ts';
import { runHint } from './run-hint.ts';
import { ShortNames } from './short-names.ts';
import {
  baselineLines,
  headline,
  hostsPhrase,
  leftOutPhrase,
  mayShowBodies,
  withoutBody,
} from './wording.ts';

/** With more causes than this no test is open, so that the causes can be read as a list. */
const MOST_CAUSES_OPEN = 3;
const MOST_SKIP_REASONS_UNFOLDED = 5;
const MOST_PASSES_UNFOLDED = 25;

const section = (title: string, html: string): string => html && `<h2>${title}</h2>\n${html}`;

/** Shows each test in full once. Where it occurs again, under another cause, it is a link. */
class TestSections {
  private readonly shown = new Set<number>();

  constructor(private readonly names: ShortNames) {}

  render(tests: TestResult[], isOpen: boolean = false): string {
    return tests.map((test) => this.renderOne(test, isOpen)).join('');
  }

  private renderOne(test: TestResult, isOpen: boolean): string {
    if (this.shown.has(test.order)) return testLink(test, this.names);
    this.shown.add(test.order);
    return testSection(test, this.names, isOpen);
  }
}

function testLink(test: TestResult, names: ShortNames): string {
  return `<p><a href="#${anchorOf(test)}">${code(names.title(test))}</a></p>\n`;
}

function causeHeading(members: NonEmpty<Member>, style: string): string {
  const count = members.length > 1 ? ` <span class="muted">(${counted(members.length, 'test')})</span>` : '';
  return `<h3 class="cause ${style}">${markupText(groupReason(members))}${count}</h3>\n`;
}

function failureSections(tests: TestResult[], sections: TestSections): string {
  const causes = groupTests(tests, 'error');
  const groups = causes.map((members) => {
    const [first, ...others] = members.map(({ test }) => test) as NonEmpty<TestResult>;
    const example = sections.render([first], causes.length <= MOST_CAUSES_OPEN);
    const more =
      others[0] && folded(`${counted(others.length, 'more test')} with this cause`, sections.render(others));
    return causeHeading(members, 'error') + example + (more ?? '');
  });
  return section('Failed', groups.join(''));
}

function warningSections(run: RunResult, names: ShortNames): string {
  const tests = run.files.map((test) =>
    mayShowBodies(test) ? test : { ...test, diagnostics: test.diagnostics.map(withoutBody) },
  );
  const groups = groupTests(tests, 'warning').map((members) => {
    const links = members.map(({ test }) => testLink(test, names)).join('');
    const list = members.length > 1 ? folded(counted(members.length, 'test'), links) : links;
    return causeHeading(members, 'warning') + problems(members[0].diagnostics) + list;
  });
  return section('Warnings', problems(run.diagnostics.filter((each) => !isError(each))) + groups.join(''));
}

function skippedSections(tests: TestResult[], sections: TestSections, names: ShortNames): string {
  const reasons = groupSkipped(tests);
  const groups = reasons.map((group) => {
    const reason = markupText(names.sentence(group[0].skipReason ?? ''));
    const html = sections.render(group);
    return group.length > 1 ? folded(`${counted(group.length, 'test')}: ${reason}`, html) : html;
  });
  const all = groups.join('');
  const isLong = reasons.length > MOST_SKIP_REASONS_UNFOLDED;
  return section('Skipped', isLong ? folded(counted(reasons.flat().length, 'test'), all) : all);
}

function passedSections(tests: TestResult[], sections: TestSections): string {
  const passes = tests.filter(({ verdict }) => verdict === 'passed');
  const html = sections.render(passes);
  return section(
    'Passed',
    passes.length > MOST_PASSES_UNFOLDED ? folded(counted(passes.length, 'test'), html) : html,
  );
}

function baselineSection(run: RunResult): string {
  const lines = baselineLines(run);
  if (!run.baseline || lines.length === 0) return '';
  const title = `To accept ${counted(lines.length, 'new finding')}, add these lines to ${code(run.baseline.file)}`;
  return section('Baseline', folded(title, block(lines.join('\n'))));
}

function introduction(run: RunResult, names: ShortNames): string {
  const when = new Date(run.startedAt).toISOString().slice(0, 19).replace('T', ' ');
  const facts = [
    hostsPhrase(run),
    names.folder,
    `${when} UTC`,
    formatDuration(run.durationMs),
    leftOutPhrase(run),
  ];
  const hint = runHint(run);
  const { coverage, notices = [] } = run;
  const sentences = [
    coverage && coveragePhrase(coverage),
    coverage && variablesAdvice(coverage, code),
    ...notices.map(markupText),
  ];
  return [
    `<p class="muted">${markupText(facts.filter(Boolean).join(' · '))}</p>`,
    hint ? `<p class="hint">${advice(hint)}</p>` : '',
    ...sentences.filter(Boolean).map((html) => `<p>${html}</p>`),
    problems(run.diagnostics.filter(isError)),
  ].join('');
}

export function renderHtml(run: RedactedRun): string {
  const title = markupText(headline(run));
  const names = new ShortNames(run);
  const sections = new TestSections(names);
  const content = [
    introduction(run, names),
    failureSections(run.files, sections),
    warningSections(run, names),
    skippedSections(run.files, sections, names),
    passedSections(run.files, sections),
    baselineSection(run),
    section('Coverage', run.coverage ? coverageDetails(run.coverage, Infinity) : ''),
    waterfall(run.files, names),
  ];
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>barb: ${title}</title><style>${STYLE}</style></head><body>
<h1 class="${succeeded(run) ? 'passed' : 'failed'}">${title}</h1>
${content.join('\n')}
</body></html>
`;
}
