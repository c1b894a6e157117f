/** What a name stands for: a variable, a parameter, a function, a module, or something only declared. */
import { ts } from "ts-morph";
import { access, entriesOf, globalNamed, listOf } from "./builtins.ts";
import { intrinsicNamed } from "./intrinsics.ts";
import type { Mutations } from "./mutations.ts";
import { symbolOf, targetOf } from "./syntax.ts";
import { AT_RUN_TIME, Cell, List, Table, Unreadable, type Value } from "./values.ts";

/** One call of a function, or with no `owner` the level of modules. */
export interface Scope {
  owner: ts.Node | undefined;
  args: readonly Cell[];
  cells: Map<ts.Node, Cell>;
  outer: Scope | undefined;
}

export interface Expressions {
  evaluate(expression: ts.Expression, scope: Scope): Value;
  closure(declaration: ts.FunctionLikeDeclaration, scope: Scope): Value;
  keyOf(name: ts.PropertyName, scope: Scope): string;
}

export class Bindings {
  readonly modules: Scope = { owner: undefined, args: [], cells: new Map(), outer: undefined };
  readonly #program: ts.Program;
  readonly #checker: ts.TypeChecker;
  readonly #mutations: Mutations;
  readonly #expressions: Expressions;
  readonly #ourTypes: string;

  /** `ourTypes`: the folder of the declarations of `horus-ts`. */
  constructor(program: ts.Program, mutations: Mutations, expressions: Expressions, ourTypes: string) {
    this.#program = program;
    this.#checker = program.getTypeChecker();
    this.#mutations = mutations;
    this.#expressions = expressions;
    this.#ourTypes = ourTypes;
  }

  ofName(name: ts.Identifier, scope: Scope): Value {
    const symbol = symbolOf(this.#checker, name);
    if (name.text === "undefined" && !symbol?.valueDeclaration) return undefined;
    return this.ofSymbol(symbol, scope);
  }

  ofSymbol(alias: ts.Symbol | undefined, scope: Scope): Value {
    const symbol = targetOf(this.#checker, alias);
    const declaration =
      symbol?.declarations?.find((it) => ts.isFunctionDeclaration(it) && it.body) ?? symbol?.valueDeclaration;
    if (!symbol || !declaration) {
      const error = new Unreadable("comes from a module that the compiler cannot read");
      // Every step of the import is a place where TypeScript may have said why.
      for (
        let step = alias;
        step && step.flags & ts.SymbolFlags.Alias;
        step = this.#checker.getImmediateAliasedSymbol(step)
      ) {
        error.causes.push(...(step.declarations ?? []).map((it) => ts.findAncestor(it, ts.isStatement) ?? it));
      }
      throw error;
    }
    const owner = ts.findAncestor(declaration.parent, ts.isFunctionLike);
    let home: Scope | undefined = scope;
    while (home && home.owner !== owner) home = home.outer;
    if (!home) throw new Unreadable(AT_RUN_TIME);
    return this.#cell(declaration, home, symbol).get();
  }

  #cell(declaration: ts.Node, scope: Scope, symbol?: ts.Symbol): Cell {
    let cell = scope.cells.get(declaration);
    if (!cell) {
      cell = new Cell(() => this.#mutations.after(declaration, this.#declared(declaration, scope, symbol)));
      scope.cells.set(declaration, cell);
    }
    return cell;
  }

  #declared(declaration: ts.Node, scope: Scope, symbol: ts.Symbol | undefined): Value {
    const evaluate = (expression: ts.Expression): Value => this.#expressions.evaluate(expression, scope);
    const file = declaration.getSourceFile();
    if (ts.isEnumDeclaration(declaration)) return this.#enumeration(declaration);
    if (ts.isSourceFile(declaration) && file.fileName.endsWith(".json")) {
      return evaluate((declaration.statements[0] as ts.ExpressionStatement).expression);
    }
    if (symbol && (ts.isSourceFile(declaration) || ts.isModuleDeclaration(declaration))) {
      const members = this.#checker
        .getExportsOfModule(symbol)
        .map((member): [string, Cell] => [member.name, new Cell(() => this.ofSymbol(member, scope))]);
      return new Table(
        members.filter(([name]) => this.#isValue(this.#checker.tryGetMemberInModuleExports(name, symbol))),
      );
    }
    if (
      symbol &&
      (file.isDeclarationFile || ts.getCombinedModifierFlags(declaration as ts.Declaration) & ts.ModifierFlags.Ambient)
    ) {
      return this.#ambient(symbol, file);
    }
    if (ts.isFunctionDeclaration(declaration)) return this.#expressions.closure(declaration, scope);
    if (ts.isExportAssignment(declaration)) return evaluate(declaration.expression);
    if (ts.isPropertyAssignment(declaration) && file.fileName.endsWith(".json"))
      return evaluate(declaration.initializer);
    if (ts.isClassDeclaration(declaration)) return this.#statics(declaration, scope);
    if (ts.isVariableDeclaration(declaration) && declaration.initializer && this.#runsOnce(declaration)) {
      return evaluate(declaration.initializer);
    }
    if (!ts.isParameter(declaration) && !ts.isBindingElement(declaration)) throw new Unreadable(AT_RUN_TIME);
    const given = ts.isParameter(declaration) ? this.#argument(declaration, scope) : this.#element(declaration, scope);
    return given === undefined && declaration.initializer ? evaluate(declaration.initializer) : given;
  }

  /** A `var` under an `if` or in a loop is seen outside it, where it may never have been set. */
  #runsOnce(declaration: ts.VariableDeclaration): boolean {
    const block = declaration.parent.parent.parent;
    const isVar = (declaration.parent.flags & ts.NodeFlags.BlockScoped) === 0;
    const redeclared =
      (this.#checker.getSymbolAtLocation(declaration.name)?.declarations?.filter(ts.isVariableDeclaration).length ??
        1) > 1;
    return !isVar || (!redeclared && (ts.isSourceFile(block) || ts.isFunctionLike(block.parent)));
  }

  #isValue(symbol: ts.Symbol | undefined): boolean {
    return ((targetOf(this.#checker, symbol)?.flags ?? 0) & ts.SymbolFlags.Value) !== 0;
  }

  #argument(parameter: ts.ParameterDeclaration, scope: Scope): Value {
    const index = parameter.parent.parameters.filter(({ name }) => name.getText() !== "this").indexOf(parameter);
    return parameter.dotDotDotToken ? new List(scope.args.slice(index)) : scope.args[index]?.get();
  }

  #element(element: ts.BindingElement, scope: Scope): Value {
    const pattern = element.parent;
    const whole = this.#cell(pattern.parent, scope).get();
    if (ts.isArrayBindingPattern(pattern)) {
      const index = pattern.elements.indexOf(element);
      return element.dotDotDotToken ? new List(listOf(whole).slice(index)) : listOf(whole)[index]?.get();
    }
    const keyOf = ({ propertyName, name }: ts.BindingElement): string =>
      this.#expressions.keyOf(propertyName ?? (name as ts.Identifier), scope);
    if (!element.dotDotDotToken) return access(whole, keyOf(element));
    const taken = pattern.elements.filter((other) => other !== element).map(keyOf);
    return new Table(entriesOf(whole).filter(([name]) => !taken.includes(name)));
  }

  #enumeration(declaration: ts.EnumDeclaration): Table {
    const members = declaration.members.map((member): [string, Cell] => {
      const value = this.#checker.getConstantValue(member);
      const read = (): Value => {
        if (value === undefined) throw new Unreadable(AT_RUN_TIME);
        return value;
      };
      return [this.#expressions.keyOf(member.name, this.modules), new Cell(read, member.initializer, member.name)];
    });
    // A numeric enum also maps each number back to its name.
    const names = declaration.members.flatMap((member, index): [string, Cell][] => {
      const value = this.#checker.getConstantValue(member);
      return typeof value === "number" ? [[String(value), Cell.of(members[index]?.[0])]] : [];
    });
    const computed = declaration.members.some((member) => this.#checker.getConstantValue(member) === undefined);
    return new Table([...members, ...names], computed);
  }

  #statics(declaration: ts.ClassDeclaration, scope: Scope): Table {
    const fixed = ts.ModifierFlags.Static | ts.ModifierFlags.Readonly;
    const members = declaration.members.flatMap((member): [string, Cell][] => {
      const flags = ts.getCombinedModifierFlags(member);
      const key = (name: ts.PropertyName): string => this.#expressions.keyOf(name, scope);
      if (ts.isMethodDeclaration(member) && flags & ts.ModifierFlags.Static) {
        return [[key(member.name), Cell.of(this.#expressions.closure(member, scope))]];
      }
      const value = ts.isPropertyDeclaration(member) && (flags & fixed) === fixed ? member.initializer : undefined;
      return value && member.name
        ? [[key(member.name), new Cell(() => this.#expressions.evaluate(value, scope), value)]]
        : [];
    });
    return new Table(members, true);
  }

  #ambient(symbol: ts.Symbol, file: ts.SourceFile): Value {
    const ours = file.fileName.startsWith(this.#ourTypes);
    const known = ours ? intrinsicNamed(symbol.name) : this.#isLibrary(file) ? globalNamed(symbol.name) : undefined;
    return known ? known() : this.#fromType(this.#checker.getTypeOfSymbol(symbol));
  }

  #isLibrary(file: ts.SourceFile): boolean {
    return this.#program.isSourceFileDefaultLibrary(file) || /\/lib\.es\w+(\.\w+)*\.d\.ts$/.test(file.fileName);
  }

  /** A package's constant is readable when its type allows only one value. */
  #fromType(type: ts.Type): Value {
    if (type.isNumberLiteral() || type.isStringLiteral()) return type.value;
    if (type.flags & ts.TypeFlags.BooleanLiteral) return this.#checker.typeToString(type) === "true";
    if (!(type.flags & ts.TypeFlags.Object)) throw new Unreadable(AT_RUN_TIME);
    const member = (symbol: ts.Symbol): Cell => new Cell(() => this.#fromType(this.#checker.getTypeOfSymbol(symbol)));
    const members = type.getProperties().map((symbol): [string, Cell] => [symbol.name, member(symbol)]);
    const length = this.#checker.isTupleType(type) ? members.find(([name]) => name === "length")?.[1].get() : undefined;
    return typeof length === "number"
      ? new List(members.slice(0, length).map(([, cell]) => cell))
      : new Table(members, true);
  }
}
