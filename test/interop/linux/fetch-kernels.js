// Fills .cache/linux with the kernels' packages, which the tests would otherwise fetch when they first need them.
import { debianKernel } from "./packages.js";

debianKernel();
debianKernel("6.12");
