package dev.quiesce.testing.provider;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.spi.ReclamationProvider;

/** Offers the strategy "checked-rcu", whose guards protect all that they can reach. */
public final class CheckedRcuProvider implements ReclamationProvider {
    static final String NAME = "checked-rcu";

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public ReclamationDomain create(DomainOptions options) {
        return CheckedProvider.stepped(NAME, options, step -> {});
    }
}
