/** The reader of the output has gone, as `head` does. It ends a command quietly. */
export class ClosedOutput extends Error {}
