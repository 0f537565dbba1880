/** Whether an operator of the source is built as a divider. */
export function isDivision({ operator }: { readonly operator: string }): boolean {
  return operator === '/' || operator === '%';
}
