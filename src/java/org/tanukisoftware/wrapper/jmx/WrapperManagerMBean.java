package org.tanukisoftware.wrapper.jmx;

/** The part of WrapperManager that JMX clients see. */
public interface WrapperManagerMBean {
    String getVersion();

    String getBuildTime();

    int getJVMId();

    boolean isProfessionalEdition();

    boolean isStandardEdition();

    void setConsoleTitle(String title);

    int getWrapperPID();

    int getJavaPID();

    void requestThreadDump();

    boolean isControlledByNativeWrapper();

    boolean isLaunchedAsService();

    boolean isDebugEnabled();

    void restart();

    void stop(int exitCode);

    boolean getHasShutdownHookBeenTriggered();
}
