export interface JqOutput {
  stdout: string;
  stderr: string;
  exitCode: number;
}
