/** How the vector count follows the size. */
export interface GrowthLaw {
  readonly law: string;
}
