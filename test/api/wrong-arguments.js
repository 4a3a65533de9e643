// Calls everything public with wrong arguments, and prints as JSON each call that threw anything but a SeicentoError.
// It is a program of its own, so that it works in a scratch folder and what the calls print goes nowhere.
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import * as cqct from "../../dist/bundle/cqct.js";
import * as seicento from "../../dist/bundle/index.js";
import { ts } from "../support/typescript.js";
import { specimens } from "./specimens.js";

/** No string here is an address, a program or a file that exists, and no number is a process or an open file. */
const WRONG = {
  undefined: () => undefined,
  null: () => null,
  "-3": () => -3,
  1.5: () => 1.5,
  NaN: () => NaN,
  Infinity: () => Infinity,
  "2n ** 70n": () => 2n ** 70n,
  "-3n": () => -3n,
  true: () => true,
  '"no/such thing"': () => "no/such thing",
  "Symbol()": () => Symbol("wrong"),
  "{}": () => ({}),
  "Object.create(null)": () => Object.create(null),
  "[]": () => [],
  "[null]": () => [null],
  "() => {}": () => () => {},
};

const entries = { index: seicento, "cqct/index": cqct };
const pathOf = (entry) => fileURLToPath(new URL(`../../dist/${entry}.d.ts`, import.meta.url));
const settings = { module: ts.ModuleKind.NodeNext, lib: ["lib.es2015.d.ts"], types: [] };
const host = { ...ts.createCompilerHost(settings), jsDocParsingMode: ts.JSDocParsingMode.ParseNone };
const program = ts.createProgram(Object.keys(entries).map(pathOf), settings, host);
const checker = program.getTypeChecker();
const { instances, makerFor } = specimens(seicento, cqct);
const report = { calls: 0, raw: {}, unreached: [] };

function tryCall(label, call, args, wrong) {
  report.calls++;
  try {
    const result = call(args);
    // Some results do their work only when they are read.
    if (result instanceof seicento.Table) result.at(0);
    else if (result?.[Symbol.toStringTag] === "Generator") result.next();
  } catch (error) {
    if (error instanceof seicento.SeicentoError) return;
    (report.raw[label] ??= []).push(`${wrong}: ${error} ${error.stack.split("\n")[1].trim()}`);
  }
}

/** The declared keys of an options parameter. */
function optionsOf(parameter) {
  if (parameter.name !== "options") return [];
  const type = checker.getNonNullableType(checker.getTypeOfSymbol(parameter));
  return (type.isUnion() ? type.types : [type]).flatMap((each) => each.getProperties().map(({ name }) => name));
}

/** Makes each argument wrong in turn, and then each option, while the others are right. */
function probe(name, signatures, call) {
  for (const { parameters } of signatures) {
    const makers = parameters.map((each) => makerFor(name, each.name, each.valueDeclaration.type?.getText() ?? ""));
    const right = () => makers.map((make) => make());
    parameters.forEach((parameter, at) => {
      const options = optionsOf(parameter);
      for (const [shown, wrong] of Object.entries(WRONG)) {
        // Left out, an address may have a default, and that would be connected to.
        if (
          parameter.name === "address" &&
          shown === "undefined" &&
          checker.isOptionalParameter(parameter.valueDeclaration)
        )
          continue;
        tryCall(`${name}(${parameter.name})`, call, right().with(at, wrong()), shown);
        for (const key of options) tryCall(`${name}({ ${key} })`, call, right().with(at, { [key]: wrong() }), shown);
      }
    });
  }
}

const isPublic = ({ name, valueDeclaration }) =>
  valueDeclaration &&
  !/^(#|__)/.test(name) &&
  !program.isSourceFileDefaultLibrary(valueDeclaration.getSourceFile()) &&
  !(ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);

/** The members that can be called with arguments, but for those that subclasses supply and only the library calls. */
function methodsOf(type, owner) {
  return type
    .getProperties()
    .filter((member) => isPublic(member) && (!owner || member.valueDeclaration.parent.symbol === owner))
    .filter((member) => !(ts.getCombinedModifierFlags(member.valueDeclaration) & ts.ModifierFlags.Abstract))
    .map((member) => [member.name, checker.getTypeOfSymbol(member).getCallSignatures()])
    .filter(([, signatures]) => signatures.some(({ parameters }) => parameters.length > 0));
}

function probeExport(name, exported, value) {
  const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  const type = checker.getTypeOfSymbol(symbol);
  if (symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias)) {
    const owner = symbol.flags & ts.SymbolFlags.Class ? symbol : undefined;
    const methods = methodsOf(checker.getDeclaredTypeOfSymbol(symbol), owner);
    if (methods.length > 0 && !(name in instances)) report.unreached.push(name);
    for (const instance of instances[name]?.() ?? []) {
      for (const [method, signatures] of methods.filter(([method]) => instance[method]))
        probe(`${name}.${method}`, signatures, (args) => instance[method](...args));
    }
  }
  if (symbol.flags & ts.SymbolFlags.Class) {
    // A constructor that is not declared can still be called.
    for (const [shown, wrong] of Object.entries(WRONG))
      tryCall(`new ${name}`, (args) => new value(...args), Array.from({ length: 4 }, wrong), shown);
    probe(`new ${name}`, type.getConstructSignatures(), (args) => new value(...args));
  } else if (typeof value === "function") {
    probe(name, type.getCallSignatures(), (args) => value(...args));
  } else if (value && !(value instanceof seicento.Namespace)) {
    for (const member of type.getProperties().filter((each) => typeof value[each.name] === "function"))
      probeExport(`${name}.${member.name}`, member, value[member.name]);
  }
}

for (const [entry, library] of Object.entries(entries)) {
  const module = checker.getSymbolAtLocation(program.getSourceFile(pathOf(entry)));
  for (const symbol of checker.getExportsOfModule(module)) probeExport(symbol.name, symbol, library[symbol.name]);
}
fs.writeFileSync("report.json", JSON.stringify(report));
