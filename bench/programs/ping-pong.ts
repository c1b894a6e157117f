/** Bounces a message between this process and a child, both polling. Prints nanoseconds one way. */
import { spawn } from "node:child_process";
import { array, message, Topic, u8, u32 } from "horus-ts";
import { CmdVel } from "horus-ts/msgs";

const [kind, count, role] = process.argv.slice(2);
const [trips, echoing] = [Number(count), role === "echo"];
const [inward, outward] = echoing ? ["ping", "pong"] : ["pong", "ping"];

interface Player {
  send(number: number): void;
  /** Spins until that message comes. */
  receive(number: number): void;
}

function small(): Player {
  const [input, output] = [new Topic(inward, CmdVel), new Topic(outward, CmdVel)];
  const [sent, received] = [CmdVel.create(), CmdVel.create()];
  return {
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

/** The sender writes the first and last byte, and the receiver reads them. Filling the rest is the user's own work. */
function loaned(): Player {
  const size = 4_000_000;
  const Frame = message("Frame", { number: u32, data: array(u8, size) });
  const [input, output] = [new Topic(inward, Frame), new Topic(outward, Frame)];
  return {
    send(number) {
      const frame = output.loan();
      frame.number = frame.data[0] = frame.data[size - 1] = number;
      output.send(frame);
    },
    receive(number) {
      let frame = input.recvView();
      while (frame === undefined) frame = input.recvView();
      if (frame.number !== number || frame.data[size - 1] !== (number & 255))
        throw new Error(`message ${number} was lost`);
    },
  };
}

const { send, receive } = kind === "loaned" ? loaned() : small();

function play(from: number, to: number): void {
  for (let number = from; number < to; number++) {
    if (echoing) receive(number);
    send(number);
    if (!echoing) receive(number);
  }
}

if (echoing) send(0);
else {
  spawn(process.execPath, [...process.argv.slice(1), "echo"], { stdio: "inherit" });
  receive(0);
}
play(1, trips);
const began = performance.now();
play(trips, 2 * trips);
if (!echoing) console.log(((performance.now() - began) * 1e6) / trips / 2);
