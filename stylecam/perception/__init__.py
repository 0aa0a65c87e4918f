"""A frame in, a `Scene` out. None of it depends on the painting.

`stream` runs the trackers. Flashes and poor light are dealt with first, and then comes the flow. Landmarks and masks
are forecast by the flow and corrected by the networks, which steadies them without lag.

The figure is what a backdrop leaves in view. MediaPipe's segmenters give its body. `things` and `held` add what is held
up or carried in, `worn` a wide headdress, `company` a companion who is turned away, and `captions` subtitles. `posters`
takes out a portrait on the wall. Each leaves a thing out when in doubt, because a wrong guess shows the room.

A picture is restless where the flow fails or a face moves fast, and calm after a second without that. The networks run
once in so many frames. A background job that finds a new face or a hand is repeated on the present frame.

    network           restless          usual  calm  runs
    face mesh         1                 3      6     in the frame
    figure            2, or 1           8      16    in the background, unless restless; 4 while a head moves
    parts             6                 16     32    in the background
    search for faces  3, with none seen 27     60    in the background, while all are in view
    company           8                 8      8     in the background, if the segmenters disagree
    hands             4, near a face    61     122   in the background, unless one is expected
"""
