// Work that the user can overtake.

/**
 * Wrap `task(signal, ...values)` so that each call aborts the one before it. A task checks the
 * signal after every wait, so an old answer is never drawn over a newer one.
 */
export function latestOnly(task) {
  let controller = new AbortController();

  async function run(...values) {
    controller.abort();
    controller = new AbortController();
    const { signal } = controller;
    try {
      await task(signal, ...values);
    } catch (error) {
      if (!signal.aborted && error.name !== "AbortError") throw error;
    }
  }

  return Object.assign(run, { cancel: () => controller.abort() });
}

/**
 * Wrap `fetcher(signal, ...values)` as `(key, ...values)`. A call with the same key as the last one
 * shares its answer, and a call with another key aborts it. A failure is not remembered, so that
 * the next call tries again.
 */
export function remembered(fetcher) {
  let last = {};

  function get(key, ...values) {
    if (key === last.key) return last.promise;
    last.controller?.abort();
    const call = { key, controller: new AbortController() };
    call.promise = fetcher(call.controller.signal, ...values);
    call.promise.then(
      (answer) => (call.answer = answer),
      () => (call.key = undefined),
    );
    last = call;
    return call.promise;
  }

  return Object.assign(get, { ifReady: (key) => (key === last.key ? last.answer : undefined) });
}

/** Wrap `task` so that any number of calls made while it runs lead to one more run after it. */
export function oneAtATime(task) {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await task();
      }
    } finally {
      isRunning = false;
    }
  };
}

/** Wrap `draw` so that it is skipped while its arguments are the very same as last time. */
export function whenChanged(draw) {
  let last = null;
  return (...values) => {
    if (last?.every((value, index) => value === values[index])) return;
    last = values;
    draw(...values);
  };
}

export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal?.throwIfAborted();
}
