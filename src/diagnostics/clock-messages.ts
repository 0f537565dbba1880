/** The messages about registers and clocked tests. */
export const CLOCK_MESSAGES = {};
