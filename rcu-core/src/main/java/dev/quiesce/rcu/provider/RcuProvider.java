package dev.quiesce.rcu.provider;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.engine.diagnosis.Jars;
import dev.quiesce.rcu.Rcu;
import dev.quiesce.spi.ReclamationProvider;

/** Offers the strategy "rcu". */
public final class RcuProvider implements ReclamationProvider {
    @Override
    public String name() {
        return "rcu";
    }

    @Override
    public ReclamationDomain create(DomainOptions options) {
        Jars.requireOneVersion();
        return Rcu.newDomain(options);
    }
}
