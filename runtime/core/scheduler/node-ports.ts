import type { Shape } from "../../../schema/shape.ts";
import type { Stamper } from "../codec/codec.ts";
import { shapeOf } from "../fields.ts";
import type { NodeDefinition } from "../node.ts";
import { PortPublisher, PortSubscriber, type Publisher, type Subscriber } from "../topics/ports.ts";
import type { Inlet, Outlet } from "../topics/wire.ts";

/** Connects a node's ports to something: shared memory in a launch, and plain arrays in a test. */
export interface Wiring {
  inlet(port: string, shape: Shape): Inlet;
  outlet(port: string, shape: Shape): Outlet;
  /** Says whether the port may still publish. */
  gate?(port: string): (() => boolean) | undefined;
}

export class NodePorts {
  readonly subs: Record<string, Subscriber<unknown>> = {};
  readonly pubs: Record<string, Publisher<unknown>> = {};
  readonly inlets = new Map<string, Inlet>();
  readonly outlets = new Map<string, Outlet>();

  constructor(definition: NodeDefinition, wiring: Wiring, stamper: Stamper) {
    try {
      for (const [port, type] of Object.entries(definition.subs ?? {})) {
        const shape = shapeOf(type, `the port \`${port}\``);
        const inlet = wiring.inlet(port, shape);
        this.inlets.set(port, inlet);
        this.subs[port] = new PortSubscriber(inlet, shape);
      }
      for (const [port, type] of Object.entries(definition.pubs ?? {})) {
        if (this.inlets.has(port)) throw new TypeError(`\`${port}\` is in both subs and pubs`);
        const shape = shapeOf(type, `the port \`${port}\``);
        const outlet = wiring.outlet(port, shape);
        this.outlets.set(port, outlet);
        this.pubs[port] = new PortPublisher(outlet, shape, stamper, wiring.gate?.(port));
      }
    } catch (error) {
      this.close();
      throw error;
    }
  }

  dropped(): number {
    let dropped = 0;
    for (const inlet of this.inlets.values()) {
      inlet.poll();
      dropped += inlet.dropped;
    }
    return dropped;
  }

  close(): void {
    for (const end of [...this.inlets.values(), ...this.outlets.values()]) end.close();
  }
}
