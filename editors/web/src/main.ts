// Puts the playground together.

import { nextDiagnostic } from "@codemirror/lint";
import { EditorView, keymap } from "@codemirror/view";
import { typed, type TypedInput } from "../../shared/run.ts";
import { Assistant } from "./editor/assistant.ts";
import { Editor } from "./editor/editor.ts";
import { autoIndent } from "./editor/indent.ts";
import { Engine, loadModule, reasonOf } from "./engine/engine.ts";
import type { Language, Program } from "./engine/protocol.ts";
import { forgetCallers, showCallers } from "./panes/callers.ts";
import { Library } from "./panes/library.ts";
import { byId, notify, part, setUpPage, showTab } from "./panes/page.ts";
import { Problems } from "./panes/problems.ts";
import { Runner } from "./panes/runner.ts";
import { Verifier } from "./panes/verifier.ts";
import { Views } from "./panes/views.ts";

const PATIENCE_MS = 2000;

const module = loadModule().catch((error: unknown) => {
  const advice = location.protocol === "file:" ? "This page has to come from a web server." : reasonOf(error);
  throw new Error(`The engine could not be loaded. ${advice}`);
});
const languageMenu = byId("language", HTMLSelectElement);
const contextMenu = byId("context", HTMLSelectElement);
const editor = new Editor(part("editor"));

// Four workers, so that no large table, endless run or long proof holds up the diagnostics.
const assistant = new Assistant(new Engine(module, PATIENCE_MS), editor, program);
const runner = new Runner(new Engine(module, 0), editor, program, setInput);
const verifier = new Verifier(new Engine(module, 0), editor, program);
const views = new Views(new Engine(module, PATIENCE_MS), editor, program, (view) => {
  library.update({ view });
  runner.fill(view);
});
const problems = new Problems(editor, {
  run(witness) {
    setInput(typed(witness));
    // The button that was pressed goes out of sight, and the focus moves on to Stop.
    part("run-now").focus();
    void runner.run();
  },
  step(witness) {
    views.stepThrough(typed(witness));
  },
  switchTo(language) {
    languageMenu.value = language;
    readMenus();
  },
});
const library = new Library((scene) => {
  editor.load(scene.text, scene.cursor);
  languageMenu.value = scene.language;
  contextMenu.value = scene.context;
  runner.reset();
  runner.fill(scene.view);
  showTab("problems");
  check();
  views.open(scene.view).catch(complain);
});

/** The id of a button, its key, and what both do. */
const COMMANDS: [string, string, () => unknown][] = [
  ["run-now", "Mod-Enter", () => runner.run()],
  ["verify", "Mod-Shift-Enter", () => verifier.verify()],
  ["format", "Shift-Alt-f", () => assistant.format()],
  ["definition", "F12", () => assistant.goToDefinition()],
  [
    "find-callers",
    "Shift-F12",
    async () => {
      showCallers(editor, await assistant.callers());
    },
  ],
];

function program(): Program {
  const { language, context } = library.scene;
  return { text: editor.text, language, context };
}

/** The form and the panel show the same input, and a link holds it. */
function setInput(input: TypedInput): void {
  runner.fill(input);
  views.choose(input);
}

function readMenus(): void {
  // WHILE takes `x=5` where Teal-0 takes `5`.
  if ((languageMenu.value === "while") !== (library.scene.language === "while")) {
    setInput({ arguments: "", input: "", clock: "" });
  }
  library.update({ language: languageMenu.value as Language, context: contextMenu.value || "summary" });
  check();
  views.refreshSoon();
}

function check(): void {
  verifier.forget();
  problems.markStale();
  forgetCallers();
  assistant
    .check({
      problems: problems.show.bind(problems),
      needs(needs) {
        runner.showFields(needs);
        part("policy").hidden = !needs.calls && library.scene.context === "summary";
      },
    })
    .catch((error: unknown) => {
      problems.showFailure(reasonOf(error));
    });
}

function complain(error: unknown): void {
  // A command that an edit has overtaken has nothing to say.
  if (!(error instanceof DOMException && error.name === "AbortError")) notify(reasonOf(error));
}

/** Turns an action into a handler that shows why it failed. */
function command(act: () => unknown): () => true {
  return () => {
    notify();
    Promise.resolve().then(act).catch(complain);
    return true;
  };
}

editor.extend([
  verifier.hovers,
  assistant.hovers,
  autoIndent(() => library.scene.language),
  keymap.of([
    ...COMMANDS.map(([, key, act]) => ({ key, run: command(act) })),
    {
      key: "Mod-.",
      run: command(() => {
        problems.offerFix();
      }),
    },
    {
      key: "Mod-i",
      run: command(() => {
        assistant.explain();
      }),
    },
    { key: "F8", run: nextDiagnostic },
    {
      key: "Escape",
      run: () => {
        assistant.stopExplaining();
        return false;
      },
    },
  ]),
  EditorView.domEventHandlers({
    click(event, view) {
      const offset = event.ctrlKey || event.metaKey ? view.posAtCoords(event) : null;
      if (offset !== null) command(() => assistant.goToDefinition(offset))();
    },
  }),
  EditorView.updateListener.of(({ docChanged, selectionSet }) => {
    if (!docChanged && !selectionSet) return;
    if (docChanged) notify();
    library.update({ cursor: editor.cursor, ...(docChanged && { text: editor.text }) });
    if (docChanged) check();
    if (docChanged || !library.scene.view.wholeProgram) views.refreshSoon();
  }),
]);

for (const [id, , act] of COMMANDS) part(id).addEventListener("click", command(act));
part("share").addEventListener(
  "click",
  command(() => library.share()),
);
part("step").addEventListener("click", () => {
  const { arguments: words, input, clock } = library.scene.view;
  views.stepThrough({ arguments: words, input, clock });
});
for (const menu of [languageMenu, contextMenu]) menu.addEventListener("change", readMenus);
setUpPage();
library.start().catch(complain);
