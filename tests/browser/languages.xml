<audioFormatExtended>
  <audioObject audioObjectID="AO_1001" audioObjectName="English" interact="1">
    <audioTrackUIDRef>ATU_00000001</audioTrackUIDRef>
    <audioComplementaryObjectIDRef>AO_1002</audioComplementaryObjectIDRef>
    <audioObjectInteraction onOffInteract="1"/>
  </audioObject>
  <audioObject audioObjectID="AO_1002" audioObjectName="French" interact="1">
    <audioTrackUIDRef>ATU_00000002</audioTrackUIDRef>
    <audioObjectInteraction onOffInteract="1"/>
  </audioObject>
  <audioChannelFormat audioChannelFormatID="AC_00031001" typeLabel="0003">
    <audioBlockFormat><position coordinate="azimuth">70</position></audioBlockFormat>
  </audioChannelFormat>
  <audioChannelFormat audioChannelFormatID="AC_00031002" typeLabel="0003">
    <audioBlockFormat><position coordinate="azimuth">-70</position></audioBlockFormat>
  </audioChannelFormat>
</audioFormatExtended>
