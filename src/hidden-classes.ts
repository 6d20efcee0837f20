const specimens: object[] = [];

/**
 * V8 forgets the hidden class of a short-lived object when it collects garbage between two calls, and drops all the
 * optimized code that used it. One instance that stays alive prevents that.
 */
export function keepHiddenClassOf(specimen: object): void {
  specimens.push(specimen);
}
