/** Bounces a message between this process and a child, both polling. Each byte of input asks for a burst, and is answered with nanoseconds one way. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readSync, writeSync } from "node:fs";
import { array, f64, message, Topic } from "horus-ts";
import { CmdVel } from "horus-ts/msgs";

const [kind, count, role] = process.argv.slice(2);
const [trips, echoing] = [Number(count), role === "echo"];
const [inward, outward] = echoing ? ["ping", "pong"] : ["pong", "ping"];

interface Player {
  send(number: number): void;
  /** Spins until that message comes. */
  receive(number: number): void;
  /** Sleeps until any does. */
  wait(): boolean;
}

function small(): Player {
  const [input, output] = [new Topic(inward, CmdVel), new Topic(outward, CmdVel)];
  const [sent, received] = [CmdVel.create(), CmdVel.create()];
  return {
    wait: () => input.wait(),
    send(number) {
      sent.linear = number + 0.5;
      output.send(sent);
    },
    receive(number) {
      while (!input.recvInto(received));
      if (received.linear !== number + 0.5) throw new Error(`message ${number} was lost`);
    },
  };
}

/** It writes and reads 16 bytes too, so that only the message's size differs. Filling the rest is the user's own work. */
function loaned(): Player {
  const Frame = message("Frame", { number: f64, data: array(f64, 500_000) });
  const [input, output] = [new Topic(inward, Frame), new Topic(outward, Frame)];
  return {
    wait: () => input.wait(),
    send(number) {
      const frame = output.loan();
      frame.number = frame.data[0] = number + 0.5;
      output.send(frame);
    },
    receive(number) {
      let frame = input.recvView();
      while (frame === undefined) frame = input.recvView();
      if (frame.number !== number + 0.5 || frame.data[0] !== frame.number)
        throw new Error(`message ${number} was lost`);
    },
  };
}

const { send, receive, wait } = kind === "loaned" ? loaned() : small();

function play(from: number, to: number): void {
  for (let number = from; number < to; number++) {
    if (echoing) receive(number);
    send(number);
    if (!echoing) receive(number);
  }
}

if (echoing) {
  send(0);
  for (let first = 1; wait(); first += 2 * trips) play(first, first + 2 * trips);
}
const child = spawn("taskset", ["-c", "1", process.execPath, ...process.argv.slice(1), "echo"], { stdio: "ignore" });
wait();
receive(0);
for (let first = 1; readSync(0, Buffer.alloc(1)) > 0; first += 2 * trips) {
  // The first half wakes the child and warms the caches.
  play(first, first + trips);
  const began = performance.now();
  play(first + trips, first + 2 * trips);
  writeSync(1, `${((performance.now() - began) * 1e6) / trips / 2}\n`);
}
child.kill();
await once(child, "exit");
