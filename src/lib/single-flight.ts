/** Gives a function that runs `round` for as long as `isDue`. Called meanwhile, it leaves the work to the run under way. */
export function singleFlight(isDue: () => boolean, round: () => Promise<void>): () => Promise<void> {
  let isRunning = false;
  return async () => {
    if (isRunning) return;
    isRunning = true;
    try {
      while (isDue()) await round();
    } finally {
      isRunning = false;
    }
  };
}
