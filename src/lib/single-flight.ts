/** Returns a function that runs `round` while `isDue`. A concurrent call leaves the work to the run in flight. */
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
