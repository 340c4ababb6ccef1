/** Owns what an operator sees: the log, events, failed disposers and stalls. May call base. */
@NullMarked
package dev.quiesce.engine.diagnosis;

import org.jspecify.annotations.NullMarked;
