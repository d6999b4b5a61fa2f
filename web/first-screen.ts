/**
 * The build injects this into every module. Each lazy chunk then reaches all of the shared page,
 * so that page stays one chunk, which packs a tenth smaller than the dozen it would be cut into.
 */
import "./pages/shared.tsx";
