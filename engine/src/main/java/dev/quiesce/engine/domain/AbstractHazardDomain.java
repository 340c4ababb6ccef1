package dev.quiesce.engine.domain;

import dev.quiesce.DomainOptions;
import dev.quiesce.engine.hazard.HazardSeat;
import dev.quiesce.engine.reader.Readers;
import dev.quiesce.engine.retire.Scanner;
import dev.quiesce.engine.retire.Thresholds;
import java.util.function.Function;

/**
 * A domain whose guards publish hazards. That is told by a class and not by a field, because the JIT knows the class at a
 * call that sees one strategy. It then leaves the other strategies' code out, even if the program uses them elsewhere.
 *
 * @param <C> the type of scanner
 */
public abstract class AbstractHazardDomain<C extends Scanner> extends AbstractDomain<HazardSeat, C> {
    protected AbstractHazardDomain(
            String strategy, DomainOptions options, Function<Readers<HazardSeat>, C> newScanner) {
        super(strategy, options, Thresholds.USUAL, HazardSeat::create, HazardSeat[]::new, newScanner);
    }
}
