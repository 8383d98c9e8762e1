/** Deploys one Nearby. `-c stackName=NAME` names it, and `-c nearby='{"size": "production"}'` sets any NearbyProps. */

import { App, CfnOutput, Stack } from "aws-cdk-lib";
import { Nearby, type NearbyProps } from "../lib";
import { STACK } from "../lib/definition";

const app = new App();
const given: unknown = app.node.tryGetContext("nearby") ?? {};
// The command line gives text, and cdk.json an object.
const props = (typeof given === "string" ? JSON.parse(given) : given) as NearbyProps;

const stack = new Stack(app, String(app.node.tryGetContext("stackName") ?? "nearby"), {
  description: STACK.description,
});
for (const [name, value] of Object.entries(new Nearby(stack, "Nearby", props).outputs)) {
  new CfnOutput(stack, name, { value });
}
