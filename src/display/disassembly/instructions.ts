export * from "../../program/machine-code/instructions.js";
