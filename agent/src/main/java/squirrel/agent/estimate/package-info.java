/**
 * Predicts a group's hit probability with the fluid model of Clévenot and Nain, "A Simple Fluid
 * Model for the Analysis of Squirrel". Pure arithmetic; it may use workloads and the simulator, to
 * fit the model and to test it.
 */
@NullMarked
package squirrel.agent.estimate;

import org.jspecify.annotations.NullMarked;
