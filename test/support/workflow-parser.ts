import { parseWorkflow } from '@actions/workflow-parser';
import { parseAction } from '@actions/workflow-parser/actions/action-parser';

const quiet = { error() {}, info() {}, verbose() {} };

/** The errors that the parser behind GitHub's own editor support finds. */
export async function parseWithGitHubsParser(kind, content) {
  const { context } = (kind === 'action' ? parseAction : parseWorkflow)(
    { name: `${kind}.yml`, content },
    quiet,
  );
  return context.errors.getErrors().map(({ message }) => message);
}
