/** A user's name as it may stand in a comment of Verilog, SVF or Tcl: on one line, and with nothing that a tool expands. */
export function commentOf(text: string): string {
  return text.replace(/[^ -~]|[`\\{}"]/g, '?');
}
