package dev.quiesce.benchmarks;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.rcu.Rcu;
import dev.quiesce.spi.ReclamationProvider;

/** Stands for a strategy from another jar: the suite knows of it only through the service loader. */
public final class OutsideStrategy implements ReclamationProvider {
    @Override
    public String name() {
        return "outside";
    }

    @Override
    public ReclamationDomain create(DomainOptions options) {
        return Rcu.newDomain(options);
    }

    /** Stands for the strategy of users' tests, which the suite must leave alone. */
    public static final class Checked implements ReclamationProvider {
        @Override
        public String name() {
            return "checked";
        }

        @Override
        public ReclamationDomain create(DomainOptions options) {
            throw new AssertionError("The checked strategy must not be benchmarked");
        }
    }
}
