package org.tanukisoftware.wrapper;

import java.lang.management.ManagementFactory;
import javax.management.JMException;
import javax.management.ObjectName;

/** Registers the management bean, for the applications that ask for it. */
final class MBeans {
    private MBeans() {}

    static void register() {
        try {
            ManagementFactory.getPlatformMBeanServer().registerMBean(
                    new org.tanukisoftware.wrapper.jmx.WrapperManager(),
                    new ObjectName("org.tanukisoftware.wrapper:type=WrapperManager"));
        } catch (JMException e) {
            Threads.report("WrapperManager Error: Unable to register the MBean.  ", e);
        }
    }
}
