package dev.quiesce.rcu.provider;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.engine.diagnosis.Jars;
import dev.quiesce.rcu.Rcu;
import dev.quiesce.spi.ReclamationProvider;

/** Offers the strategy "qsbr". */
public final class QsbrProvider implements ReclamationProvider {
    @Override
    public String name() {
        return "qsbr";
    }

    @Override
    public ReclamationDomain create(DomainOptions options) {
        Jars.requireOneVersion();
        return Rcu.newQsbrDomain(options);
    }
}
