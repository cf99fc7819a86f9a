// A worker with the engine in it, replaced whenever it dies or has to be stopped.
//
// A request carries the whole program, so a new worker needs to be told nothing.

import type { FromWorker, Program, Question, Request, Results, ToWorker } from "./protocol.ts";

/** A worker that has been closed sends no event. An idle one that takes this long to start on a request is dead. */
const SILENCE_MS = 1500;

/** The browser's stack ran out. */
export class Overflow extends Error {}

export interface Options {
  /** Says that the answer is no longer wanted. */
  signal?: AbortSignal;
  onPrint?: (line: string) => void;
}

interface Job extends Options {
  request: Request;
  resolve(result: never): void;
  reject(error: Error): void;
}

export async function loadModule(): Promise<WebAssembly.Module> {
  const response = await fetch("engine.wasm");
  if (!response.ok) throw new Error(`The web server answered ${response.status} for engine.wasm.`);
  // Not every web server knows the type that streaming insists on.
  const headers = { "Content-Type": "application/wasm" };
  return WebAssembly.compileStreaming(new Response(response.body, { headers }));
}

export class Engine {
  private worker: Worker | undefined;
  private turn: Promise<unknown> = Promise.resolve();

  /** An unwanted request may go on for `patienceMs`, since ending its worker loses what the engine has memoised. */
  constructor(
    private readonly module: Promise<WebAssembly.Module>,
    private readonly patienceMs: number,
  ) {}

  /** Fails with a sentence for the user. */
  ask<Q extends Question>(document: Program, question: Q, options: Options = {}): Promise<Results[Q["method"]]> {
    const answer = this.turn.then(async () => {
      const module = await this.module;
      options.signal?.throwIfAborted();
      return new Promise<Results[Q["method"]]>((resolve, reject) => {
        this.start(module, { ...options, request: { ...question, document }, resolve, reject });
      });
    });
    this.turn = answer.catch(() => undefined);
    return answer;
  }

  private start(module: WebAssembly.Module, job: Job): void {
    const isNew = this.worker === undefined;
    const worker = (this.worker ??= new Worker("worker.js"));
    const attempt = new AbortController();
    const { signal } = attempt;
    const later = (delay: number, act: () => void) =>
      setTimeout(() => {
        if (!signal.aborted) act();
      }, delay);
    const discard = () => {
      attempt.abort();
      worker.terminate();
      this.worker = undefined;
    };
    const fail = (error: Error) => {
      discard();
      job.reject(error);
    };

    const watchdog = later(SILENCE_MS, () => {
      // A new worker may still be on its way over the network.
      if (isNew) return;
      discard();
      this.start(module, job);
    });
    const receive = ({ data }: MessageEvent<FromWorker>) => {
      if (data.type === "started") clearTimeout(watchdog);
      else if (data.type === "printed") job.onPrint?.(data.line);
      else if (data.type === "crash") fail(crash(data.reason, data.isOverflow));
      else {
        attempt.abort();
        if ("result" in data.reply) job.resolve(data.reply.result as never);
        else job.reject(new Error(data.reply.refusal));
      }
    };
    const onError = (event: Event) => {
      fail(event instanceof ErrorEvent ? crash(event.message, false) : new Error("The page could not load worker.js."));
    };
    const onUnwanted = () => {
      later(this.patienceMs, () => {
        fail(new Error("Stopped."));
      });
    };
    worker.addEventListener("message", receive, { signal });
    worker.addEventListener("error", onError, { signal });
    if (job.signal?.aborted) onUnwanted();
    job.signal?.addEventListener("abort", onUnwanted, { signal });
    worker.postMessage({ module, request: job.request } satisfies ToWorker);
  }
}

function crash(reason: string, isOverflow: boolean): Error {
  return isOverflow
    ? new Overflow("This program is too deep for the browser's stack. The `interflow` command has a larger one.")
    : new Error(`The engine failed, and has been restarted. Your text is safe. The cause was: ${reason}`);
}

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
