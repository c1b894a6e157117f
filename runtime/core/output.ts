import { writeSync } from "node:fs";

/** Whether the last write found nobody at the other end, as after `| head`. */
export let outputClosed = false;

/** Blocks until it is all written, so that nothing is lost when the process exits next. */
export function writeFully(fd: number, text: string): void {
  const bytes = Buffer.from(text);
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(fd, bytes, written);
    } catch (error) {
      outputClosed = (error as NodeJS.ErrnoException).code !== "EAGAIN";
      if (outputClosed) return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

export const usesColour = (fd: number): boolean =>
  !process.env.NO_COLOR && process.env.TERM !== "dumb" && process.getBuiltinModule("node:tty").isatty(fd);
