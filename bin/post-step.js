// The action's post step. The bundle knows it by this file's name, as a runner may lose the main step's saved state.
import '../dist/index.js'
