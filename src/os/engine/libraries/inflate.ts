export { Inflate } from "fflate/browser";
