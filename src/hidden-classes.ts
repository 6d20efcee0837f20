const specimens: object[] = [];

/**
 * V8 forgets the hidden class of a short-lived object when it collects garbage between two calls, and drops all the
 * optimized code that used it. One instance that stays alive prevents that.
 */
export function keepHiddenClassOf(specimen: object): void {
  specimens.push(specimen);
}

/**
 * The same whole number, unboxed if it is small. Arithmetic can leave it boxed, and once a field has held one such
 * number, V8 boxes that field in every object of its class.
 */
export function unboxed(integer: number): number {
  return (integer | 0) === integer ? integer | 0 : integer;
}
