const MODULUS = 2_147_483_647;

/** The same numbers between 0 and 1 on every run (Park and Miller's generator). */
export function seededRandom(): () => number {
  let seed = 1;
  return () => {
    seed = (seed * 48_271) % MODULUS;
    return seed / MODULUS;
  };
}

export function shuffled<Item>(items: readonly Item[], random: () => number): Item[] {
  return items
    .map((item) => ({ item, place: random() }))
    .sort((a, b) => a.place - b.place)
    .map(({ item }) => item);
}
