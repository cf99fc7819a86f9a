// Checks (--check) or formats (--write) the Lua files below the working directory.
// StyLua's WebAssembly build installs in a second, but has no command line.

const { globSync, readFileSync, writeFileSync } = require("node:fs");
const { Config, IndentType, OutputVerification, QuoteStyle, formatCode } = require(process.env.STYLUA);

for (const file of globSync("**/*.lua")) {
  const config = Config.new();
  config.indent_type = IndentType.Spaces;
  config.indent_width = 2;
  config.quote_style = QuoteStyle.AutoPreferSingle;
  const text = readFileSync(file, "utf8");
  const formatted = formatCode(text, config, undefined, OutputVerification.Full);
  if (formatted === text) continue;
  if (process.argv[2] === "--write") {
    writeFileSync(file, formatted);
  } else {
    console.error(`${file} is not formatted. Run editors/lint --fix.`);
    process.exitCode = 1;
  }
}
