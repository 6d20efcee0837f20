/** Numbers for people, the same in every locale. */

export function grouped(number: number): string {
  return number.toLocaleString("en-US");
}

export function counted(number: number, one: string, many = `${one}s`): string {
  return `${grouped(number)} ${number === 1 ? one : many}`;
}
