/** Owns the hazards that one reader publishes. May call diagnosis, fence and reader. */
@NullMarked
package dev.quiesce.engine.hazard;

import org.jspecify.annotations.NullMarked;
