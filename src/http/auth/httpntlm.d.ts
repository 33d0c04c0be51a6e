// The package has no types. These are the functions that its README offers to other HTTP clients.
declare module 'httpntlm' {
  interface Account {
    domain: string;
    username: string;
    password: string;
  }

  export const ntlm: {
    createType1Message(account: Account): string;
    parseType2Message(header: string, onError: (error: Error) => void): object | null;
    createType3Message(challenge: object, account: Account): string;
  };
}
