/** Owns what an operator sees: events, failed disposers and stalls. Calls no other package of the engine. */
@NullMarked
package dev.quiesce.engine.diagnosis;

import org.jspecify.annotations.NullMarked;
