//! The commands of the prompt, as help and completion list them.

pub(crate) struct Command {
    pub name: &'static str,
    pub arguments: &'static str,
    pub purpose: &'static str,
    pub example: &'static str,
}

const fn command(name: &'static str, arguments: &'static str, purpose: &'static str, example: &'static str) -> Command {
    Command { name, arguments, purpose, example }
}

pub(crate) const COMMANDS: &[Command] = &[
    command("list", "[r3-r7 | NAME]", "list the rules, or some by number or by predicate", ":list eligible/1"),
    command("edit", "[r3 [RULE]]", "change a rule in place; alone, all rules in your editor", ":edit r3"),
    command("retract", "r3 | RULE", "remove rules, by number, range or text", ":retract r2 r5-r7"),
    command("clear", "", "remove all rules", ":clear"),
    command("undo", "", "take back the last change", ":undo"),
    command("redo", "", "make it again", ":redo"),
    command("views", "[N|all]", "list world views", ":views all"),
    command("view", "N", "select the world view that explanations speak of", ":view 2"),
    command("here", "F", "ask about the selected world view alone", ":here occurs(A,T)"),
    command("more", "", "go on with an answer that was left open", ":more"),
    command("count", "[F]", "how many world views there are, and in how many F holds", ":count K goal"),
    command("why", "[F]", "why F holds; alone, why the last answer", ":why interview(mike)"),
    command("whynot", "F", "why F fails", ":whynot eligible(mike)"),
    command("open", "N", "open the step marked [N] in the last explanation", ":open 12"),
    command("step", "[N]", "step through why a world view was chosen", ":step 1"),
    command("guess", "{…}", "try a guess of your own", ":guess {not p, not !q}"),
    command("conflict", "", "why there is no world view", ":conflict"),
    command("verify", "[N]", "have clingo, with its own grounder, check a world view", ":verify"),
    command("semantics", "[S]", "show or set: se16, g94, g11, k15, esd, founded", ":semantics g94"),
    command("base", "[B]", "show or set: flp, stable, supported, minimal, classical, default", ":base stable"),
    command("notation", "[N]", "show or set: paper, asp", ":notation asp"),
    command("const", "[NAME=TERM]", "show or set constants; NAME= unsets one", ":const length=8"),
    command("compare", "", "the world views under each semantics", ":compare"),
    command("load", "FILE", "add a program, or open a .ron file or an example", ":load scholarship"),
    command("reload", "", "read the loaded files again", ":reload"),
    command("save", "[FILE]", "save the knowledge base as a .ron file", ":save ~/students.ron"),
    command("export", "FILE", "write a program (.wv, .lp) or the last explanation (.html, .dot)", ":export why.html"),
    command("unsaved", "", "list the work that earlier prompts left unsaved", ":unsaved"),
    command("restore", "[N]", "bring such work back", ":restore 2"),
    command("discard", "N|all", "delete such work", ":discard 2"),
    command("stats", "", "what the last recomputation solved and reused", ":stats"),
    command("all", "", "show the last reply again, unfolded", ":all"),
    command("help", "[TOPIC]", "help on a command or a topic", ":help negation"),
    command("quit", "", "leave; so does Ctrl-D", ":quit"),
];
