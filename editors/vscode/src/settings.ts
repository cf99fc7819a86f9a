// The settings that go to the server.

import * as vscode from "vscode";

/** Empty values go as null, which leaves the choice to `interflow.toml`. */
export function serverSettings(needsLabels: boolean): object {
  const settings = vscode.workspace.getConfiguration("interflow");
  const unlessEmpty = (key: string) => {
    const value = settings.get<string | string[] | null>(key);
    return value?.length ? value : null;
  };
  return {
    context: unlessEmpty("context"),
    dialect: unlessEmpty("dialect"),
    language: unlessEmpty("language"),
    importPath: unlessEmpty("importPath"),
    severity: settings.get("severity"),
    inlayHints: { ...settings.get<object>("inlayHints"), ...(needsLabels && { labels: true }) },
  };
}
