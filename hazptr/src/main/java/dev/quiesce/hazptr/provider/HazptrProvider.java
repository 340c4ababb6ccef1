package dev.quiesce.hazptr.provider;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.engine.diagnosis.Jars;
import dev.quiesce.hazptr.Hazptr;
import dev.quiesce.spi.ReclamationProvider;

/** Offers the strategy "hazptr". */
public final class HazptrProvider implements ReclamationProvider {
    @Override
    public String name() {
        return "hazptr";
    }

    @Override
    public ReclamationDomain create(DomainOptions options) {
        Jars.requireOneVersion();
        return Hazptr.newDomain(options);
    }
}
