// Which binary real VS Code starts, in a workspace whose settings name one.

import assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";
import path from "node:path";
import { after, before, it } from "node:test";
import { eventually, startHost, writeJson, type Host } from "./host.ts";
import { Workbench } from "./workbench.ts";

let host: Host;
let code: Workbench;

const inWorkspace = (file: string) => path.join(host.workspace, file);

before(async () => {
  host = await startHost({
    trusted: false,
    file: "chain.teal",
    prepare: (workspace) => {
      const wrapper = path.join(workspace, "wrapper");
      writeFileSync(wrapper, '#!/bin/sh\ntouch "$0.ran"\nexec "$INTERFLOW_SERVER" "$@"\n', { mode: 0o755 });
      writeJson(path.join(workspace, ".vscode/settings.json"), { "interflow.server.path": wrapper });
    },
  });
  code = new Workbench(host.page);
});
after(() => host.stop());

it("keeps to the bundled server in an untrusted workspace", async () => {
  await code.shows(host.page.locator(".statusbar"), "Restricted Mode");
  await code.counts(code.squiggles, 1);
  assert.equal(existsSync(inWorkspace("wrapper.ran")), false);
});

it("starts the workspace's binary once it is trusted", async () => {
  await code.command("Workspaces: Manage Workspace Trust");
  await host.page
    .locator(".workspace-trust-editor")
    .getByRole("button", { name: /^Trust\b/ })
    .first()
    .click();
  await eventually(() => {
    assert.ok(existsSync(inWorkspace("wrapper.ran")));
  });
});

it("says what to do when the binary is missing", async () => {
  await code.open("chain.teal");
  writeJson(inWorkspace(".vscode/settings.json"), { "interflow.server.path": "./missing" });
  await code.shows(
    host.page.locator(".notifications-toasts"),
    /"\.\/missing", which is not an executable file\. Correct it/,
  );
  await code.shows(code.policy, "Interflow");
  await code.counts(code.squiggles, 0);

  writeJson(inWorkspace(".vscode/settings.json"), {});
  await code.counts(code.squiggles, 1);
});
